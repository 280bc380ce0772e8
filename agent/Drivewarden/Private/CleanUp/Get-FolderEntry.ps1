function Get-FolderEntry {
    <#
    .SYNOPSIS
    The files and folders in a folder, without links. A folder that cannot be listed has none.
    #>
    param([IO.DirectoryInfo] $Folder)

    try {
        $entries = $Folder.GetFileSystemInfos()
    } catch {
        # Not only for lack of access: the .NET Framework also refuses a folder with a name like nul.
        return
    }
    foreach ($entry in $entries) {
        # The attributes of such a name may be unreadable, and then it could be a link.
        $attributes = $entry.Attributes
        if ($null -ne $attributes -and -not $attributes.HasFlag([IO.FileAttributes]::ReparsePoint)) { $entry }
    }
}
