function Format-CheckIn {
    <#
    .SYNOPSIS
    The JSON of a check-in, which holds only text and whole numbers. ConvertTo-Json would make an idle run a tenth longer.
    #>
    param([hashtable] $Body)

    $members = foreach ($name in $Body.Keys) {
        $value = $Body[$name]
        if ($value -is [int]) { "`"$name`":$value" }
        if ($value -isnot [string]) { continue }
        $escaped = foreach ($character in $value.ToCharArray()) {
            $code = [int] $character
            if ($code -lt 32 -or $code -gt 126 -or $code -eq 34 -or $code -eq 92) { '\u{0:x4}' -f $code } else { $character }
        }
        "`"$name`":`"$(-join $escaped)`""
    }
    "{$($members -join ',')}"
}
