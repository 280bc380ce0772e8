<#
.SYNOPSIS
Installs the provisioning package that the site ships beside this script, on a shared device that lacks the setting.
#>
$ErrorActionPreference = 'Stop'
trap {
    "The fix stopped: $_" -replace '\s+', ' '
    exit 1
}
. "$PSScriptRoot\Get-FastSignInState.ps1"

$state = Get-FastSignInState
if (-not $state.IsLacking) {
    "Nothing was installed. $($state.Reason)"
    exit 0
}

$packages = @([IO.Directory]::GetFiles($PSScriptRoot) -like '*.ppkg')
if ($packages.Count -ne 1) {
    throw "It needs one provisioning package, and $($packages.Count) are shipped. Package the agent with one .ppkg in a folder named fast-first-sign-in."
}

$name = [IO.Path]::GetFileName($packages[0])
$null = Install-ProvisioningPackage -PackagePath $packages[0] -QuietInstall -ForceInstall
if ((Get-FastSignInState).IsLacking) { throw "$name was installed, but it did not set EnableFastFirstSignIn." }
"Installed $name."
exit 0
