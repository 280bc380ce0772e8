#Requires -Version 5.1
#Requires -RunAsAdministrator
<#
.SYNOPSIS
Removes the Drivewarden agent and its data, and leaves BitLocker as it is. Safe to repeat. Exits 0, or 1 with the cause.
#>
param()

trap {
    Write-Host $_
    exit 1
}
if ($ExecutionContext.SessionState.LanguageMode -ne 'FullLanguage') {
    throw 'PowerShell runs this script in Constrained Language Mode. Sign the agent, and allow its signer.'
}
Import-Module ([IO.Path]::Combine($PSScriptRoot, 'Drivewarden', 'Drivewarden.psd1')) -ErrorAction Stop
exit (Invoke-DrivewardenScript -Path $PSCommandPath -Parameters @{} -Unbound $args -FailureCode 1 -Action {
        Uninstall-DrivewardenAgent
        0
    })
