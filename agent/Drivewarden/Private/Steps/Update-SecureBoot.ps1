function Update-SecureBoot {
    <#
    .SYNOPSIS
    Asks Windows for the Secure Boot certificates of 2023, and runs its task that installs them.
    #>
    param([hashtable] $Step)

    if (-not (Confirm-SecureBootUEFI)) { throw 'Refused: Secure Boot is off.' }
    $system = Find-Volume { $_.VolumeType -eq 0 }
    if ($system -and -not $system.IsPlain -and (Find-Protector $system $Step.guard).type -ne 'RecoveryPassword') {
        throw 'Refused: the escrowed recovery password that this step relies on is not on the volume.'
    }
    $task = @{ TaskPath = '\Microsoft\Windows\PI\'; TaskName = 'Secure-Boot-Update' }
    if (-not (Get-ScheduledTask @task -ErrorAction SilentlyContinue)) {
        throw 'This Windows has no Secure-Boot-Update task. Install the updates of November 2025 or later.'
    }
    if ($Step.round -eq 1) {
        # The new certificates and boot manager. The bits that revoke (0x80, 0x200, 0x400) cannot be undone.
        $install = 0x5944
        $key = 'HKLM:\SYSTEM\CurrentControlSet\Control\SecureBoot'
        $pending = [long] (Get-RegistryValue $key '^AvailableUpdates$').AvailableUpdates
        Set-RegistryValue $key 'AvailableUpdates' 'DWord' ($pending -bor $install)
    }
    Start-ScheduledTask @task -ErrorAction Stop
    # The server decides on what the task logs, so the next report waits for it.
    foreach ($poll in 1..24) {
        Start-Sleep -Seconds 5
        if ("$((Get-ScheduledTask @task).State)" -notin 'Running', 'Queued') { return }
    }
}
