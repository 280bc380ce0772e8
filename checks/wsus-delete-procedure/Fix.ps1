<#
.SYNOPSIS
Adds the primary key to this server's own text of spDeleteUpdate, and changes nothing else in it.
#>
$ErrorActionPreference = 'Stop'
trap {
    "The fix stopped: $_" -replace '\s+', ' '
    exit 1
}
. "$PSScriptRoot\Invoke-WsusSql.ps1"
. "$PSScriptRoot\Get-DeleteProcedure.ps1"

$procedure = Get-DeleteProcedure
if (-not $procedure.Repair) {
    'There is nothing to change.'
    exit 0
}
$null = Invoke-WsusSql $procedure.Settings $procedure.Repair
'Added the primary key to spDeleteUpdate.'
exit 0
