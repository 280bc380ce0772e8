function Get-RecoveryBoot {
    <#
    .SYNOPSIS
    When Windows started with a recovery password (event 24652) or a recovery key (24654), in the last 30 days.
    #>
    param()

    $filter = @{
        LogName      = 'System'
        ProviderName = 'Microsoft-Windows-BitLocker-Driver'
        Id           = 24652, 24654
        StartTime    = (Get-Date).AddDays(-30)
    }
    foreach ($record in Get-OptionalEvent $filter 100) { Format-Time $record.TimeCreated }
}
