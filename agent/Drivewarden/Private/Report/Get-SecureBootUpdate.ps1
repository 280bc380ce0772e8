function Get-SecureBootUpdate {
    <#
    .SYNOPSIS
    How far Windows has come with the certificates of 2023, and what it has logged about them since it started.
    #>
    param()

    $key = 'HKLM:\SYSTEM\CurrentControlSet\Control\SecureBoot'
    $filter = @{
        LogName      = 'System'
        ProviderName = 'Microsoft-Windows-TPM-WMI'
        Id           = 1032, 1795, 1796, 1800, 1801, 1802, 1803, 1808
        StartTime    = (Get-CimInstance -ClassName Win32_OperatingSystem).LastBootUpTime
    }
    @{
        pending = (Get-RegistryValue $key '^AvailableUpdates$').AvailableUpdates
        error   = (Get-RegistryValue "$key\Servicing" '^UEFICA2023Error$').UEFICA2023Error
        events  = @(foreach ($record in Get-OptionalEvent $filter 32) { [int] $record.Id })
    }
}
