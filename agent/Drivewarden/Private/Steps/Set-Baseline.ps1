function Set-Baseline {
    <#
    .SYNOPSIS
    Writes policy values from the allow-list. One that is not allowed stops the step before anything is written.
    #>
    param([hashtable] $Step)

    $areas = Get-RegistryArea
    $entries = $Step['values']
    if ($entries -isnot [array]) { throw 'The step lists no values.' }
    foreach ($entry in $entries) {
        if ($entry.name -isnot [string] -or $entry.name -notin $areas["$($entry.area)"].Write) {
            throw "Refused: $($entry.area) value '$($entry.name)' is not one that a baseline may set."
        }
        $valid = if ($entry.kind -eq 'DWord') { Test-WholeNumber $entry.value 0 ([uint32]::MaxValue) } else {
            $entry.kind -in 'String', 'ExpandString' -and $entry.value -is [string] -and
            $entry.value -match '^\P{Cc}{0,600}\z'
        }
        if (-not $valid) { throw "Refused: the value for $($entry.name) is not a valid $($entry.kind)." }
    }
    foreach ($entry in $entries) { Set-RegistryValue $areas[$entry.area].Path $entry.name $entry.kind $entry.value }
    if ($entries.Where({ $_.area -like 'time*' })) {
        # 0x80070426: the time service is stopped, and reads its settings when it starts.
        $null = Invoke-SystemProgram 'w32tm.exe' '/config', '/update' -Accept 0, 0x80070426
    }
}
