<#
.SYNOPSIS
Fails where SMB1 is installed, and names the computers that used it in the last 30 days.
#>
$ErrorActionPreference = 'Stop'
# PowerShell exits 1 on an error, which would read as a failing check.
trap {
    "The check could not finish: $_" -replace '\s+', ' '
    exit 2
}
. "$PSScriptRoot\Get-Smb1State.ps1"

$smb1 = Get-Smb1State
if (-not $smb1.Installed) {
    if ($smb1.Leaving) { 'SMB1 will be gone after the next restart.' } else { 'SMB1 is not installed.' }
    exit 0
}

$uses = @($smb1.Uses.GetEnumerator() | Sort-Object -Property Value, Name -Descending | ForEach-Object { "$($_.Name) ($($_.Value))" })
if ($uses.Count -gt 10) { $uses = $uses[0..9] + "and $($uses.Count - 10) more" }

$sentences = @('SMB1 is installed.')
if ($uses) { $sentences += "Connections in the last 30 days: $($uses -join ', ')." }
if ($smb1.Doubts) { $sentences += "Some use may have gone unseen: $($smb1.Doubts -join '; ')." }
if (-not $uses -and -not $smb1.Doubts) { $sentences += 'Auditing shows no use in 30 days, so it can be removed.' }
$sentences -join ' '
exit 1
