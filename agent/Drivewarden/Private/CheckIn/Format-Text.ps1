function Format-Text {
    <#
    .SYNOPSIS
    Makes text from Windows or the server one printable line of bounded length.
    #>
    param([string] $Text, [int] $Length)

    $line = ($Text -replace '[\p{Cc}\s]+', ' ').Trim()
    $line.Substring(0, [Math]::Min($line.Length, $Length))
}
