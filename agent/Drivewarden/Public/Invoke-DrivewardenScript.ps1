function Invoke-DrivewardenScript {
    <#
    .SYNOPSIS
    Runs a script's action in a 64-bit process, prints a failure as one line, and returns the exit code.
    .PARAMETER Unbound
    The script's $args. Application control refuses a script with [CmdletBinding()], which would have checked them.
    #>
    param([string] $Path, [hashtable] $Parameters, [int] $FailureCode, [scriptblock] $Action, [object[]] $Unbound)

    # PowerShell's common parameters, like -Verbose, are accepted and have no effect.
    if ("$Unbound" -notmatch '^( ?-((Verbose|Debug)(: ?\$?(True|False))?|(Error|Warning|Information)Action[: ]+\w+))*$') {
        $Host.UI.WriteErrorLine('The script was given a parameter that it does not have. See Get-Help.')
        return $FailureCode
    }
    # Sysnative exists only for a 32-bit process, which would see a redirected registry and System32.
    $native = [IO.Path]::Combine($env:SystemRoot, 'Sysnative', 'WindowsPowerShell', 'v1.0', 'powershell.exe')
    if ([IO.File]::Exists($native)) {
        $arguments = @('-NoProfile', '-NonInteractive', '-ExecutionPolicy', 'Bypass', '-File', $Path)
        foreach ($name in $Parameters.Keys) {
            $value = $Parameters[$name]
            # Joined to its name, a value may start with a hyphen. An empty one would be lost, so it goes as a space.
            if ($value -isnot [switch]) { $arguments += "-${name}:$($value.PadRight(1))" }
            elseif ($value) { $arguments += "-$name" }
        }
        $ErrorActionPreference = 'Continue'
        & $native @arguments | Write-Host
        return $LASTEXITCODE
    }
    try {
        # Only the last value: to `exit`, a list with stray output in it would mean success.
        @(& $Action)[-1]
    } catch {
        $Host.UI.WriteErrorLine((Get-ErrorText $_))
        $FailureCode
    }
}
