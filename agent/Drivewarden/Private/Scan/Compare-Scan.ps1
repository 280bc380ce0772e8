function Compare-Scan {
    <#
    .SYNOPSIS
    By path, the bytes that each entry of a summary has gained since an earlier one. What only moved has gained nothing.
    #>
    param([hashtable] $Scan, [hashtable] $Earlier)

    $now = $Scan.Entries
    $before = $Earlier.Entries
    $goneSizes = @{}
    $goneShapes = @{}
    foreach ($path in $before.get_Keys()) {
        if ($now[$path] -or $before[$path][0] -lt $Scan.Floor) { continue }
        $goneSizes[$before[$path][0]] = $true
        $goneShapes[(Get-NameShape $path)] += $before[$path][0]
    }
    $gains = @{}
    # A path sorts after its parent's.
    $paths = [string[]] @($now.get_Keys())
    [array]::Sort($paths, [StringComparer]::OrdinalIgnoreCase)
    foreach ($path in $paths) {
        $size = $now[$path][0]
        if ($before[$path]) {
            $gains[$path] = $size - $before[$path][0]
            continue
        }
        # It was either not there, or just too small for the summary.
        $gain = if ($goneSizes[$size]) { 0 } elseif ($size -gt 16 * $Earlier.Floor) { $size } else { $size - $Earlier.Floor }
        $parent = $path -replace '[\\/]?[^\\/]*$'
        if (-not $before[$parent]) {
            $gain = [Math]::Min([long] $gain, [long] $gains[$parent])
        } elseif ($gain -gt 0) {
            # Today's backup takes the place of last week's.
            $shape = Get-NameShape $path
            $replaced = [Math]::Min([long] $gain, [long] $goneShapes[$shape])
            $goneShapes[$shape] -= $replaced
            $gain -= $replaced
        }
        $gains[$path] = $gain
    }
    $gains
}
