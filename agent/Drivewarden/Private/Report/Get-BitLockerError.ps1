function Get-BitLockerError {
    <#
    .SYNOPSIS
    The newest error in Windows' own BitLocker log, within 30 days.
    #>
    param()

    $filter = @{
        LogName   = 'Microsoft-Windows-BitLocker/BitLocker Management'
        Level     = 2
        StartTime = (Get-Date).AddDays(-30)
    }
    foreach ($record in Get-OptionalEvent $filter 1) {
        @{ id = [int] $record.Id; at = Format-Time $record.TimeCreated; message = Format-Text $record.Message 300 }
    }
}
