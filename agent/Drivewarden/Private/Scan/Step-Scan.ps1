function Step-Scan {
    <#
    .SYNOPSIS
    Walks on for some seconds, or until nothing is pending. It reads listings only, so it never causes a download.
    .DESCRIPTION
    The totals run through the whole walk, so a folder's size is their rise between entering and leaving it. A function
    call for each file would cost several times the walk itself, which is why this is one long function.
    #>
    param([hashtable] $Scan, [double] $Seconds)

    $pending = $Scan.Pending
    $rootLength = $Scan.Root.Length
    [long] $bytes = $Scan.Bytes
    [long] $recent = $Scan.Recent
    [long] $old = $Scan.Old
    [long] $floor = $Scan.Floor
    [long] $notable = [Math]::Min($floor, [long] 16MB)
    $started = [System.DateTimeOffset]::FromUnixTimeSeconds($Scan.StartedAt).UtcDateTime
    [long] $recentAfter = $started.AddDays(-3).Ticks
    [long] $oldBefore = $started.AddDays(-30).Ticks
    [long] $seen = 0
    [long] $checkAt = 1000
    [long] $length = 0
    [long] $written = 0
    [int] $attributes = 0
    $watch = $null
    $stop = $false
    while (-not $stop -and $pending.Count -gt 0) {
        $folder = $pending.Pop()
        if ($folder -is [IO.DirectoryInfo]) {
            $open = $folder.FullName, $bytes, $recent, $old, -1
            $first = $seen
        } elseif ($folder[4] -lt 0) {
            if ($bytes - $folder[1] -ge $floor -or $pending.Count -eq 0) {
                $Scan.Entries[$folder[0].Substring($rootLength)] = ($bytes - $folder[1]), ($recent - $folder[2]), ($old - $folder[3]), 0
                if ($Scan.Entries.get_Count() -gt 2000) { $floor = Limit-Summary $Scan }
            }
            continue
        } else {
            $open = $folder
            $first = $seen - $open[4]
            $open[4] = -1
            $folder = [IO.DirectoryInfo]::new($open[0])
        }
        $pending.Push($open)
        $depth = $pending.Count
        try {
            $listing = $folder.EnumerateFileSystemInfos()
            if ($first -lt $seen) { $listing = [Linq.Enumerable]::Skip($listing, [int] ($seen - $first)) }
            foreach ($entry in $listing) {
                if ($seen -ge $checkAt) {
                    $checkAt = $seen + 1000
                    $notable = [Math]::Min($floor, [long] 16MB)
                    # Started only here, so that finding the place again in a huge folder cannot use up every turn.
                    if (-not $watch) { $watch = [Diagnostics.Stopwatch]::StartNew() }
                    $stop = $watch.Elapsed.TotalSeconds -ge $Seconds
                    # A folder with very many subfolders is listed in parts, to keep them out of memory.
                    if ($stop -or $pending.Count - $depth -ge 10000) {
                        $open[4] = $seen - $first
                        $foreach.Dispose()
                        break
                    }
                }
                $seen++
                $attributes = $entry.Attributes
                # 0x10 is a folder. 0x441000 is what a cloud or an archive holds, and would fetch if it were opened.
                if ($attributes -band 0x441010) {
                    if ($attributes -band 0x441000) { continue }
                    # 0x400 is a reparse point.
                    if (-not ($attributes -band 0x400) -or (Test-CloudFolder $entry)) { $pending.Push($entry) }
                    continue
                }
                $length = $entry.Length
                $written = $entry.LastWriteTimeUtc.Ticks
                if ($length -ge $notable) {
                    $counted = Add-LargeFile $Scan $entry ($written -gt $recentAfter) ($written -lt $oldBefore)
                    $bytes += $counted[0]
                    $recent += $counted[1]
                    $old += $counted[2]
                    $floor = $Scan.Floor
                    continue
                }
                $bytes += $length
                if ($written -lt $oldBefore) { $old += $length } elseif ($written -gt $recentAfter) { $recent += $length }
            }
        } catch {
            # Not only for lack of access: the folder may be gone, and the .NET Framework refuses names like nul.
            $Scan.Unreadable++
        }
    }
    $Scan.Bytes = $bytes
    $Scan.Recent = $recent
    $Scan.Old = $old
}
