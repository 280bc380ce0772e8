<#
.SYNOPSIS
Fails on a WSUS server whose procedure spDeleteUpdate lacks the primary key that makes clean-up fast.
#>
$ErrorActionPreference = 'Stop'
# PowerShell exits 1 on an error, which would read as a failing check.
trap {
    "The check could not finish: $_" -replace '\s+', ' '
    exit 2
}
. "$PSScriptRoot\Invoke-WsusSql.ps1"
. "$PSScriptRoot\Get-DeleteProcedure.ps1"

$procedure = Get-DeleteProcedure
if (-not $procedure) {
    'This is not a WSUS server.'
    exit 0
}
if ($procedure.HasKey) {
    'spDeleteUpdate has its primary key.'
    exit 0
}
'spDeleteUpdate declares @revisionList without a primary key.'
exit 1
