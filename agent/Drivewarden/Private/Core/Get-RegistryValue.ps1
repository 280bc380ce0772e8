function Get-RegistryValue {
    <#
    .SYNOPSIS
    The numbers and strings of a registry key, by name. A missing key has none. DWORDs are unsigned.
    #>
    param([string] $Path, [string] $Pattern = '.')

    $values = @{}
    if (-not (Test-Path -LiteralPath $Path)) { return $values }
    $key = Get-Item -LiteralPath $Path
    foreach ($name in @($key.GetValueNames()) -match $Pattern) {
        $value = $key.GetValue($name, $null, 'DoNotExpandEnvironmentNames')
        if ($value -is [int]) { $values[$name] = [long] $value -band [uint32]::MaxValue }
        elseif ($value -is [string]) { $values[$name] = $value }
    }
    $values
}
