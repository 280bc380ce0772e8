function Test-Check {
    <#
    .SYNOPSIS
    Runs a check for its author, prints all that it prints, and returns 0 if it passes, 1 if it fails, and else 2.
    .PARAMETER Name
    A check of the package or of the installed agent, or the path of a check's folder.
    #>
    param([string] $Package, [string] $Name, [switch] $Fix)

    $places = if ($Name -match '[\\/]') { $ExecutionContext.SessionState.Path.GetUnresolvedProviderPathFromPSPath($Name) }
    else { foreach ($root in $Package, (Get-Layout).Data) { [IO.Path]::Combine($root, 'Checks', $Name.ToLowerInvariant()) } }
    $folder = @(foreach ($place in $places) { if ([IO.File]::Exists([IO.Path]::Combine($place, 'Detect.ps1'))) { $place } })[0]
    if (-not $folder) { throw "There is no Detect.ps1 in $($places -join ' or '). Name an installed check from an elevated prompt, or give a folder like .\$Name." }

    $settings = [IO.Path]::Combine($folder, 'check.yaml')
    $yaml = if ([IO.File]::Exists($settings)) { [IO.File]::ReadAllText($settings) } else { '' }
    $seconds = if ($yaml -match '(?m)^timeLimitSeconds: *([0-9]+)') { [double] $Matches[1] } else { 120.0 }
    $fixSeconds = if ($yaml -match '(?m)^fixTimeLimitSeconds: *([0-9]+)') { [double] $Matches[1] } else { $seconds }
    $try = {
        param([string] $Script, [double] $Limit)
        $ended = Wait-CheckScript (Start-CheckScript $folder $Script $Limit)
        foreach ($printed in $ended.Text, $ended.Errors) { if ($printed) { Write-Host $printed } }
        Write-Host "${Script}: $($ended.outcome). The server would be told: $($ended.output)"
        $ended.outcome
    }
    $outcome = & $try 'Detect.ps1' $seconds
    if ($Fix -and $outcome -eq 'failed') {
        $null = & $try 'Fix.ps1' $fixSeconds
        $outcome = & $try 'Detect.ps1' $seconds
    }
    @{ passed = 0; failed = 1; unknown = 2 }[$outcome]
}
