function Limit-Summary {
    <#
    .SYNOPSIS
    Doubles a scan's floor until its summary has room again, and returns the floor. The largest files and the root stay.
    #>
    param([hashtable] $Scan)

    $largest = @(Get-LargestFile $Scan)
    if ($largest.Count -eq 5) { $Scan.FifthLargest = $Scan.Entries[$largest[4]][0] }
    while ($Scan.Entries.get_Count() -gt 1500) {
        $Scan.Floor *= 2
        foreach ($path in @($Scan.Entries.get_Keys())) {
            if ($Scan.Entries[$path][0] -lt $Scan.Floor -and $path -and $path -notin $largest) { $Scan.Entries.Remove($path) }
        }
    }
    $Scan.Floor
}
