<#
.SYNOPSIS
Fails on a device in Shared PC mode where fast first sign-in is not set.
#>
$ErrorActionPreference = 'Stop'
# PowerShell exits 1 on an error, which would read as a failing check.
trap {
    "The check could not finish: $_" -replace '\s+', ' '
    exit 2
}
. "$PSScriptRoot\Get-FastSignInState.ps1"

$state = Get-FastSignInState
$state.Reason
if ($state.IsLacking) { exit 1 }
exit 0
