function Get-RetryAfter {
    <#
    .SYNOPSIS
    The seconds that a Retry-After header asks for, as a number or a date, up to a day. Zero if it asks for none.
    #>
    param([object] $Headers)

    $invariant = [Globalization.CultureInfo]::InvariantCulture
    $written = $Headers['Retry-After']
    $seconds = 0.0
    $until = $now = [System.DateTimeOffset]::MinValue
    if ($written -match '^[0-9]{1,20}(\.[0-9]+)?$') {
        $seconds = [double]::Parse($written, $invariant)
    } elseif ($written -and [System.DateTimeOffset]::TryParse($written, $invariant, 'None', [ref] $until)) {
        # The server's own date, so that a wrong clock here does not matter.
        if (-not [System.DateTimeOffset]::TryParse($Headers['Date'], $invariant, 'None', [ref] $now)) { $now = Get-Date }
        $seconds = ($until - [System.DateTimeOffset] $now).TotalSeconds
    }
    [int] [Math]::Ceiling([Math]::Max(0.0, [Math]::Min($seconds, 86400.0)))
}
