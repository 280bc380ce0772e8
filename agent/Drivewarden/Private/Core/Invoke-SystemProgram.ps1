function Invoke-SystemProgram {
    <#
    .SYNOPSIS
    Runs a program of System32, never one from the PATH, and returns its lines. An unexpected exit code is a failure.
    #>
    param([string] $Name, [string[]] $Arguments, [int[]] $Accept = @(0))

    $path = [IO.Path]::Combine($env:SystemRoot, 'System32', $Name)
    if (-not [IO.File]::Exists($path)) { throw "This Windows has no $Name." }
    # Under Stop, 5.1 would fail on the first line of stderr.
    $ErrorActionPreference = 'Continue'
    $lines = @(& $path @Arguments 2>&1 | ForEach-Object { "$_".Trim() })
    $code = $LASTEXITCODE
    if ($code -in $Accept) { return $lines }
    $hresult = if ($code -lt 0) { '{0:X8}' -f $code } else { '8007{0:X4}' -f ($code -band 0xFFFF) }
    throw (New-Failure "$Name ended with exit code $code." @{ hresult = $hresult })
}
