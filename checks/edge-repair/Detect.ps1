<#
.SYNOPSIS
Fails where the Edge on disk is older than the one that Windows Installer lists.
#>
$ErrorActionPreference = 'Stop'
# PowerShell exits 1 on an error, which would read as a failing check.
trap {
    "The check could not finish: $_" -replace '\s+', ' '
    exit 2
}
. "$PSScriptRoot\Get-EdgeState.ps1"

$edge = Get-EdgeState
if (-not $edge) {
    'This device has no Edge from Windows Installer.'
    exit 0
}
"Edge $($edge.Installed) is installed, and $($edge.Registered) is registered."
if ($edge.IsOlder) { exit 1 }
exit 0
