function Remove-Tree {
    <#
    .SYNOPSIS
    Deletes a file or folder if it exists. A link is deleted itself, where Remove-Item in 5.1 would empty its target.
    #>
    param([string] $Path)

    if ([IO.File]::Exists($Path)) {
        if (-not (Test-Link $Path)) { [IO.File]::SetAttributes($Path, 'Normal') }
        [IO.File]::Delete($Path)
    } elseif ([IO.Directory]::Exists($Path)) {
        if (-not (Test-Link $Path)) {
            foreach ($entry in [IO.Directory]::GetFileSystemEntries($Path)) { Remove-Tree $entry }
        }
        [IO.Directory]::Delete($Path)
    }
}
