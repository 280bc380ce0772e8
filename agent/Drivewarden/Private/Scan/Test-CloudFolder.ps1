function Test-CloudFolder {
    <#
    .SYNOPSIS
    Whether a folder that is a reparse point is known to be no link, as OneDrive's are.
    #>
    param([IO.DirectoryInfo] $Folder)

    # Read as a property, a link type that Windows refuses to give would look like none.
    try { -not $Folder.PSObject.Properties['LinkType'].get_Value() } catch { $false }
}
