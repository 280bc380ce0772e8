#Requires -Version 5.1
<#
.SYNOPSIS
One run of the agent, as its scheduled task starts it. Exits 0, or 2 if it could not talk to the server.
.PARAMETER Detect
Reports, prints the verdict and changes nothing. Exits 0 if compliant or exempt, 1 if not compliant, and 2 otherwise.
.PARAMETER SelfTest
Runs every read, checks the report and the connection, and prints a table. Exits 0, or 1 if a check fails.
.PARAMETER Encrypt
With -SelfTest, also tries the BitLocker steps on a small virtual disk of its own.
.PARAMETER Check
Runs one check, by its name or folder, and tells the server nothing. Exits 0 if it passes, 1 if it fails, and 2 otherwise.
.PARAMETER Fix
With -Check, also runs the check's Fix.ps1 if it fails, and detects again.
#>
param([switch] $Detect, [switch] $SelfTest, [switch] $Encrypt, [string] $Check, [switch] $Fix)

# Left to itself, PowerShell ends a script that cannot start with 1, which here would mean "not compliant".
trap {
    Write-Host $_
    exit 2
}
if ($ExecutionContext.SessionState.LanguageMode -ne 'FullLanguage') {
    throw 'PowerShell runs this script in Constrained Language Mode. Sign the agent, and allow its signer.'
}
Import-Module ([IO.Path]::Combine($PSScriptRoot, 'Drivewarden', 'Drivewarden.psd1')) -ErrorAction Stop
exit (Invoke-DrivewardenScript -Path $PSCommandPath -Parameters (@{} + $PSBoundParameters) -Unbound $args -FailureCode 2 -Action {
        if ($Check -and ($Detect -or $SelfTest -or $Encrypt)) { throw '-Check goes with no other parameter than -Fix.' }
        elseif ($Check) { Test-DrivewardenAgent -Package $PSScriptRoot -Check $Check -Fix:$Fix }
        elseif ($Fix) { throw '-Fix tries the fix of a check. Add -Check and its name.' }
        elseif ($SelfTest) { Test-DrivewardenAgent -Package $PSScriptRoot -Encrypt:$Encrypt }
        elseif ($Encrypt) { throw '-Encrypt is a part of the self-test. Add -SelfTest.' }
        else { Invoke-DrivewardenAgent -Detect:$Detect }
    })
