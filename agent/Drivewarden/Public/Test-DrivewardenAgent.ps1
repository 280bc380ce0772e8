function Test-DrivewardenAgent {
    <#
    .SYNOPSIS
    Runs the self-test, prints its table, and returns 0, or 1 if a check failed. The table holds no secret.
    .PARAMETER Package
    The folder whose drivewarden.json names the server, for a device where the agent is not installed.
    .PARAMETER Encrypt
    Also tries the BitLocker steps on a scratch virtual disk.
    #>
    param([string] $Package, [switch] $Encrypt)

    $rows = [Collections.ArrayList]::new()
    Write-Host "Drivewarden $((Get-Layout).Version) self-test, PowerShell $($PSVersionTable.PSVersion)"
    $device = Test-Reading $rows
    $null = Invoke-Check $rows 'Reach the server' { Test-Server $Package }
    if ($Encrypt) { Test-ScratchDisk $rows $device }
    $counts = foreach ($result in 'PASS', 'FAIL', 'SKIP') { @($rows -eq $result).Count }
    Write-Host ('{0} passed, {1} failed, {2} skipped.' -f $counts)
    [int] ('FAIL' -in $rows)
}
