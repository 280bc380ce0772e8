function Test-Link {
    <#
    .SYNOPSIS
    Whether an existing path is a junction, a symbolic link or any other reparse point.
    #>
    param([string] $Path)

    [IO.File]::GetAttributes($Path).HasFlag([IO.FileAttributes]::ReparsePoint)
}
