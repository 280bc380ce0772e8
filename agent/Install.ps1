#Requires -Version 5.1
#Requires -RunAsAdministrator
<#
.SYNOPSIS
Installs or upgrades the Drivewarden agent. Safe to repeat. Exits 0, or 1 with the cause.
.DESCRIPTION
A parameter that is left out comes from drivewarden.json beside this script, or else stays as it was installed.
.EXAMPLE
.\Install.ps1 -Url https://drivewarden.example.com -EnrollmentToken TOKEN -Proxy http://proxy.example.com:8080
#>
param([string] $Url, [string] $EnrollmentToken, [string] $Proxy)

trap {
    Write-Host $_
    exit 1
}
if ($ExecutionContext.SessionState.LanguageMode -ne 'FullLanguage') {
    throw 'PowerShell runs this script in Constrained Language Mode. Sign the agent, and allow its signer.'
}
Import-Module ([IO.Path]::Combine($PSScriptRoot, 'Drivewarden', 'Drivewarden.psd1')) -ErrorAction Stop
$given = @{} + $PSBoundParameters
exit (Invoke-DrivewardenScript -Path $PSCommandPath -Parameters $given -Unbound $args -FailureCode 1 -Action {
        Install-DrivewardenAgent -Package $PSScriptRoot -Options $given
        0
    })
