function Format-Time {
    <#
    .SYNOPSIS
    ISO 8601 in UTC, whatever the culture and its calendar.
    #>
    param([datetime] $Time)

    $Time.ToUniversalTime().ToString('s', [Globalization.CultureInfo]::InvariantCulture) + 'Z'
}
