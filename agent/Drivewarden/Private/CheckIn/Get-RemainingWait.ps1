function Get-RemainingWait {
    <#
    .SYNOPSIS
    The seconds until a stored time. One that is further off than any wait can be is the mark of a clock set back.
    #>
    param([long] $Until)

    if ($Until -eq 0) { return 0 }
    $seconds = $Until - (Get-UnixTime)
    if ($seconds -gt 0 -and $seconds -le 31 * 3600) { $seconds } else { 0 }
}
