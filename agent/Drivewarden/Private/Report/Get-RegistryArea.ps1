function Get-RegistryArea {
    <#
    .SYNOPSIS
    The policy keys by the server's names for them: which values are reported, and which a baseline may write.
    .DESCRIPTION
    Nothing that decides how a device starts can be written, so no baseline can lock anyone out.
    #>
    param()

    $policies = 'HKLM:\SOFTWARE\Policies\Microsoft'
    $all = '^.{1,128}$'
    @{
        fve                  = @{
            Path = "$policies\FVE"; Read = $all
            Write = 'RDVHardwareEncryption', 'RDVAllowSoftwareEncryptionFailover',
            'RDVRestrictHardwareEncryptionAlgorithms', 'RDVAllowedHardwareEncryptionAlgorithms', 'RDVRecovery',
            'RDVRecoveryPassword', 'RDVRecoveryKey', 'RDVManageDRA', 'RDVHideRecoveryPage', 'RDVActiveDirectoryBackup',
            'RDVRequireActiveDirectoryBackup', 'RDVActiveDirectoryInfoToStore', 'RDVConfigureBDE', 'RDVAllowBDE',
            'RDVDisableBDE', 'RDVPassphrase', 'RDVEnforcePassphrase', 'RDVPassphraseComplexity', 'RDVPassphraseLength',
            'RDVDenyCrossOrg', 'RDVDiscoveryVolumeType', 'RDVNoBitLockerToGoReader', 'RDVAllowUserCert',
            'RDVEnforceUserCert', 'IdentificationField', 'IdentificationFieldString', 'SecondaryIdentificationField'
        }
        fveSystem            = @{
            Path = 'HKLM:\SYSTEM\CurrentControlSet\Policies\Microsoft\FVE'; Read = $all
            Write = 'RDVDenyWriteAccess'
        }
        pcrBios              = @{ Path = "$policies\FVE\OSPlatformValidation_BIOS"; Read = $all }
        pcrUefi              = @{ Path = "$policies\FVE\OSPlatformValidation_UEFI"; Read = $all }
        system               = @{
            Path = 'HKLM:\SOFTWARE\Microsoft\Windows\CurrentVersion\Policies\System'
            Read = '^MaxDevicePasswordFailedAttempts$'
        }
        # Names with an underscore are the MDM client's book-keeping.
        mdmBitLocker         = @{
            Path = 'HKLM:\SOFTWARE\Microsoft\PolicyManager\current\device\BitLocker'; Read = '^[^_]{1,128}$'
        }
        fips                 = @{
            Path = 'HKLM:\SYSTEM\CurrentControlSet\Control\Lsa\FipsAlgorithmPolicy'; Read = '^Enabled$'
        }
        removableStorage     = @{
            Path = "$policies\Windows\RemovableStorageDevices\{53f5630d-b6bf-11d0-94f2-00a0c91efb8b}"
            Read = '^Deny_Write$'
        }
        timeParameters       = @{ Path = "$policies\W32Time\Parameters"; Read = $all; Write = 'NtpServer', 'Type' }
        timeClient           = @{
            Path = "$policies\W32Time\TimeProviders\NtpClient"; Read = $all
            Write = 'Enabled', 'CrossSiteSyncFlags', 'ResolvePeerBackoffMinutes', 'ResolvePeerBackoffMaxTimes',
            'SpecialPollInterval', 'EventLogFlags'
        }
        timeConfig           = @{
            Path = "$policies\W32Time\Config"; Read = $all
            Write = 'FrequencyCorrectRate', 'HoldPeriod', 'LargePhaseOffset', 'MaxAllowedPhaseOffset',
            'MaxNegPhaseCorrection', 'MaxPosPhaseCorrection', 'PhaseCorrectRate', 'PollAdjustFactor',
            'SpikeWatchPeriod', 'UpdateInterval', 'AnnounceFlags', 'EventLogFlags', 'LocalClockDispersion',
            'MaxPollInterval', 'MinPollInterval', 'RequireSecureTimeSyncRequests', 'ChainEntryTimeout',
            'ChainMaxEntries', 'ChainMaxHostEntries', 'ChainDisable', 'ChainLoggingRate'
        }
        deliveryOptimization = @{
            Path = "$policies\Windows\DeliveryOptimization"; Read = '^DO(GroupId|GroupIdSource|DownloadMode)$'
            Write = 'DOGroupId', 'DOGroupIdSource', 'DODownloadMode'
        }
    }
}
