# One run for check-in.ts. The stand-ins answer for the few parts of Windows that a check-in uses.
param([string] $Mode, [string] $Url, [string] $Agent)

if ($Mode -ne 'bare') {
    . ([IO.Path]::Combine($PSScriptRoot, 'check-in-stand-ins.ps1'))
}
if ($Mode -eq 'agent') {
    & $Agent
    exit $LASTEXITCODE
}
$null = Invoke-RestMethod -Method Post -Uri "$Url/api/v1/agent/check-in" -Body '{}'
