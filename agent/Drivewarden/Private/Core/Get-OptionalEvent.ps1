function Get-OptionalEvent {
    <#
    .SYNOPSIS
    The newest events that match a filter. A log or provider that this Windows lacks has none.
    #>
    param([hashtable] $Filter, [int] $Count)

    try {
        Get-WinEvent -FilterHashtable $Filter -MaxEvents $Count
    } catch {
        # To Get-WinEvent, finding nothing is an error.
        if ($_.FullyQualifiedErrorId -notmatch '^NoMatching(Events|Providers|Logs)Found') { throw }
    }
}
