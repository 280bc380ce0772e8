function Format-CheckOutput {
    <#
    .SYNOPSIS
    Returns the `Text` that a script printed, without colors and recovery passwords. The hashtable keeps it out of logs.
    #>
    param([hashtable] $Printed)

    # A program that prints UTF-16 leaves a zero after each character.
    $text = $Printed.Text -replace '\x1b\[[0-9;]*m|[\x00\uFEFF]'
    $whole = '[0-9]{6}([\s\p{Pd}_.,]{0,3}[0-9]{6}){7,}'
    # Windows PowerShell breaks an error's lines at any character, and a table cuts its cells short.
    $group = '[0-9](\r?\n?[0-9]){5}'
    $broken = "$group(\s{0,2}-\s{0,2}$group){2,}[-0-9]*"
    ($text -replace "$whole|$broken", '[password removed]').Trim()
}
