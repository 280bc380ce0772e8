function Test-DirectPath {
    <#
    .SYNOPSIS
    Whether no part of a path below the volume's root is a link. A user can make their own Temp or AppData a junction.
    #>
    param([string] $Path, [string] $Root)

    for ($part = $Path; $part.Length -gt $Root.Length; $part = [IO.Path]::GetDirectoryName($part)) {
        if ([IO.File]::GetAttributes($part).HasFlag([IO.FileAttributes]::ReparsePoint)) { return $false }
    }
    $true
}
