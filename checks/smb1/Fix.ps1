<#
.SYNOPSIS
Removes SMB1 where 30 days of auditing show no use. Where auditing is off, it turns that on instead. It never restarts.
#>
$ErrorActionPreference = 'Stop'
trap {
    "The fix stopped: $_" -replace '\s+', ' '
    exit 1
}
. "$PSScriptRoot\Get-Smb1State.ps1"

$smb1 = Get-Smb1State
if (-not $smb1.Installed) {
    'There is nothing to remove.'
    exit 0
}
if ($smb1.ServerAuditOff) {
    Set-SmbServerConfiguration -AuditSmb1Access $true -Force
    'SMB1 was not removed, because auditing was off. It is on now. Run the fix again after 30 full days.'
    exit 1
}
if ($smb1.Uses.Count -gt 0) {
    'SMB1 was not removed, because it was used in the last 30 days.'
    exit 1
}
if ($smb1.Doubts) {
    "SMB1 was not removed, because some use may have gone unseen: $($smb1.Doubts -join '; ')."
    exit 1
}

$ProgressPreference = 'SilentlyContinue'
$null = Disable-WindowsOptionalFeature -Online -FeatureName SMB1Protocol -NoRestart -WarningAction SilentlyContinue
'SMB1 will be gone after the next restart.'
exit 0
