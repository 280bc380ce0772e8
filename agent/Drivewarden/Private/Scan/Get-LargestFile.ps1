function Get-LargestFile {
    <#
    .SYNOPSIS
    The paths of the five largest files in a scan's summary, largest first.
    #>
    param([hashtable] $Scan)

    $entries = $Scan.Entries
    $files = @(foreach ($path in $entries.get_Keys()) {
            if ($entries[$path][3] -and $entries[$path][0] -ge $Scan.FifthLargest) { $path }
        })
    $files | Sort-Object -Property { $entries[$_][0] } -Descending | Select-Object -First 5
}
