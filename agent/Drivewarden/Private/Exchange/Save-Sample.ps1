function Save-Sample {
    <#
    .SYNOPSIS
    Buffers the free space of an unsent report, and nothing else of it: a sample every half hour, for 30 days.
    #>
    param([hashtable[]] $Samples, [hashtable] $Report, [switch] $Thin)

    $now = Get-Date
    $oldest = Format-Time $now.AddDays(-30)
    $recent = Format-Time $now.AddMinutes(-29)
    $seen = @{}
    $fresh = @{}
    $lines = @(foreach ($sample in $Samples) {
            $seen[$sample.id]++
            # These times sort as text. One in the future was taken before the clock was set back.
            if ($sample.at -lt $oldest -or $sample.at -gt $Report.collectedAt) { continue }
            if ($sample.at -gt $recent) { $fresh[$sample.id] = $true }
            if (-not $Thin -or $seen[$sample.id] % 2 -eq 0) { "$($sample.at) $($sample.id) $($sample.free)" }
        })
    $added = @(foreach ($volume in $Report.volumes) {
            if ($null -ne $volume.free -and -not $fresh[$volume.id]) {
                "$($Report.collectedAt) $($volume.id) $($volume.free)"
            }
        })
    if ($added.Count -eq 0 -and -not $Thin) { return }
    try {
        Write-DataFile 'samples.txt' @{ Text = ($lines + $added) -join "`n" }
    } catch {
        Write-AgentLog (Get-ErrorText $_)
    }
}
