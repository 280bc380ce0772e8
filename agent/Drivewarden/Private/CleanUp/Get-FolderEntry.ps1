function Get-FolderEntry {
    <#
    .SYNOPSIS
    The files and folders in a folder, without links and what a cloud holds. A folder that cannot be listed has none.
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
        # 0x400 is a reparse point. 0x441000 would be fetched by the check that nobody has it open.
        if ($null -ne $attributes -and -not ([int] $attributes -band 0x441400)) { $entry }
    }
}
