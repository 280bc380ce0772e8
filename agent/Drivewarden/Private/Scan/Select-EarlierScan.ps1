function Select-EarlierScan {
    <#
    .SYNOPSIS
    The kept Scan to compare with, and whether the newer of the two IsDayOld, so that a fresh one should follow it.
    .DESCRIPTION
    Scans during an alert are hours apart. Comparing with one of about a day ago keeps a nightly job in proportion.
    #>
    param([string] $Name, [long] $Now)

    $newer = Read-Scan "$Name.newer.txt"
    # A summary from the future means that the clock was set back.
    if (-not $newer -or $newer.FinishedAt -gt $Now) { return @{ IsDayOld = $true } }
    if ($Now - $newer.FinishedAt -ge 20 * 3600) { return @{ Scan = $newer; IsDayOld = $true } }
    foreach ($scan in @(Read-Scan "$Name.older.txt") + $newer) {
        if ($Now - $scan.FinishedAt -ge 3600) { return @{ Scan = $scan } }
    }
    @{}
}
