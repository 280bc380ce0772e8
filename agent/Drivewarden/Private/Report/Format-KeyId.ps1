function Format-KeyId {
    <#
    .SYNOPSIS
    A protector's ID as the server compares it: upper case, without braces.
    #>
    param([string] $Id)

    ($Id -replace '[{}\s]').ToUpperInvariant()
}
