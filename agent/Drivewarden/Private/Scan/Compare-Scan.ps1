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
        $goneSizes[$before[$path][0]] = $path
        $goneShapes[(Get-NameShape $path)] += $before[$path][0]
    }
    $gains = @{}
    $moved = @{}
    $parentOf = '[\\/]?[^\\/]*$'
    # A path sorts after its parent's.
    $paths = [string[]] @($now.get_Keys())
    [array]::Sort($paths, [StringComparer]::OrdinalIgnoreCase)
    foreach ($path in $paths) {
        $size = $now[$path][0]
        if ($before[$path]) {
            $gains[$path] = $size - $before[$path][0]
            continue
        }
        $parent = $path -replace $parentOf
        if ($moved[$parent] -or $goneSizes[$size]) {
            $moved[$path] = if ($moved[$parent]) { $path } else { $goneSizes[$size] }
            $goneSizes.Remove($size)
            $gains[$path] = $size
            continue
        }
        # It was either not there, or just too small for the summary.
        $gain = if ($size -gt 16 * $Earlier.Floor) { $size } else { $size - $Earlier.Floor }
        # A new file may be an old one under another name, as when logs rotate. Then its folder has not grown.
        if (-not $before[$parent] -or ($parent -and $now[$path][3])) {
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
    foreach ($path in $moved.get_Keys()) {
        $gains[$path] = 0
        if ($moved[$path] -eq $path) { continue }
        # The folders around its new place have not gained it, and those around its old place have not lost it.
        for ($to = $path -replace $parentOf; $to; $to = $to -replace $parentOf) { $gains[$to] -= $now[$path][0] }
        for ($from = $moved[$path] -replace $parentOf; $from; $from = $from -replace $parentOf) { $gains[$from] += $now[$path][0] }
    }
    $gains
}
