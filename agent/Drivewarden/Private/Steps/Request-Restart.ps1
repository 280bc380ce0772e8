function Request-Restart {
    <#
    .SYNOPSIS
    Schedules a restart. Windows shows the reason and the time left to everyone who is signed in.
    #>
    param([hashtable] $Step)

    if (-not (Test-WholeNumber $Step.warningSeconds 0 86400)) { throw 'warningSeconds must be from 0 to 86400.' }
    $system = Find-Volume { $_.VolumeType -eq 0 }
    if ($system -and -not ($system.IsPlain -or $system.HasClearKey)) { Assert-Unlockable $system $system.protectors }
    $seconds = [Math]::Max(60, [int] $Step.warningSeconds)
    $minutes = [Math]::Floor($seconds / 60)
    $notice = "Your IT team is restarting this computer in $minutes min to finish securing its drives. Save your work."
    # 1190 and 1115: a restart is scheduled or under way already.
    $null = Invoke-SystemProgram 'shutdown.exe' '/r', '/t', $seconds, '/d', 'p:0:0', '/c', $notice -Accept 0, 1190, 1115
}
