function Get-NameShape {
    <#
    .SYNOPSIS
    Paths without the numbers and IDs in their last names, so that the members of a series look alike.
    #>
    param([string[]] $Paths)

    $Paths -replace '(?:[0-9a-f]{8}[0-9a-f-]*|[0-9]+)(?=[^\\/]*$)', '#'
}
