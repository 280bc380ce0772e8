function Set-RegistryValue {
    <#
    .SYNOPSIS
    Writes one registry value, creating its key if need be.
    #>
    param([string] $Path, [string] $Name, [string] $Kind, [object] $Value)

    # On a key that exists, New-Item -Force would delete every value.
    if (-not (Test-Path -LiteralPath $Path)) { $null = New-Item -Path $Path -Force }
    if ($Kind -eq 'DWord') { $Value = [BitConverter]::ToInt32([BitConverter]::GetBytes([uint32] $Value), 0) }
    $null = New-ItemProperty -LiteralPath $Path -Name $Name -PropertyType $Kind -Value $Value -Force
}
