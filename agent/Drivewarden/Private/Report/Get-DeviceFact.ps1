function Get-DeviceFact {
    <#
    .SYNOPSIS
    Everything in a report that is not about one volume.
    #>
    param([Collections.ArrayList] $Problems)

    $device = Get-Identity $Problems
    $device.agentVersion = (Get-Layout).Version
    $device.capabilities = @('pcrs', 'secure-boot', 'scan', 'clean-up-2', 'checks')
    $device.firmware = @{ UEFI = 'uefi'; Legacy = 'bios' }["$env:firmware_type"]
    $device.joined = @{}
    $parts = [ordered] @{
        computer               = {
            $computer = Get-CimInstance -ClassName Win32_ComputerSystem
            $device.manufacturer = $computer.Manufacturer
            $device.model = $computer.Model
            $device.user = $computer.UserName
            $device.joined.domain = $computer.PartOfDomain
        }
        standardUser           = { if ($device.user) { $device.standardUser = Test-StandardUser $device.user } }
        biosVersion            = { $device.biosVersion = (Get-CimInstance -ClassName Win32_BIOS).SMBIOSBIOSVersion }
        os                     = {
            $system = Get-CimInstance -ClassName Win32_OperatingSystem
            $device.bootedAt = Format-Time $system.LastBootUpTime
            $role = if ($system.ProductType -eq 1) { 'workstation' } else { 'server' }
            $device.os = @{ role = $role; build = $system.BuildNumber }
            # Unlike the caption, this is not translated. Home editions call themselves Core.
            $edition = (Get-RegistryValue 'HKLM:\SOFTWARE\Microsoft\Windows NT\CurrentVersion' '^EditionID$').EditionID
            $device.os.edition = if ($edition -like 'Core*') { 'Home' } else { $edition }
        }
        tpm                    = { $device.tpm = Get-TpmFact }
        secureBoot             = {
            $device.secureBoot = try { Confirm-SecureBootUEFI } catch [PlatformNotSupportedException] { $false }
        }
        secureBootCertificates = {
            $key = 'HKLM:\SYSTEM\CurrentControlSet\Control\SecureBoot\Servicing'
            $status = (Get-RegistryValue $key '^UEFICA2023Status$').UEFICA2023Status
            if ($null -eq $status) { $status = 'Absent' }
            if ($status -notin 'Absent', 'NotStarted', 'InProgress', 'Updated') { throw "The status $status is new." }
            $device.secureBootCertificates = $status
        }
        # The labels are translated, but only an enabled recovery environment has a location.
        winRe                  = {
            $device.winRe = "$(Invoke-SystemProgram 'ReAgentc.exe' '/info')" -match 'GLOBALROOT'
        }
        entra                  = {
            $status = (Invoke-SystemProgram 'dsregcmd.exe' '/status') -join "`n"
            $device.joined.entra = $status -match '(?m)^AzureAdJoined : YES'
            if ($status -match '(?m)^DeviceId : ([0-9a-f-]{36})') { $device.entraDeviceId = $Matches[1] }
        }
        recoveryBoots          = { $device.recoveryBoots = @(Get-RecoveryBoot) }
        bitLockerError         = { foreach ($newest in Get-BitLockerError) { $device.bitLockerError = $newest } }
        secureBootUpdate       = { if ($device.secureBoot) { $device.secureBootUpdate = Get-SecureBootUpdate } }
        assetTag               = {
            $tag = "$(@(Get-CimInstance -ClassName Win32_SystemEnclosure)[0].SMBIOSAssetTag)".Trim()
            # What makers write into the field when nobody has set it.
            $unset = '^(|0+|none|n/?a|unknown|default string|not? .*|to be filled.*|.*asset.?tag|asset-1234567890)$'
            if ($tag -notmatch $unset) { $device.assetTag = $tag }
        }
        bootId                 = {
            $key = 'HKLM:\SYSTEM\CurrentControlSet\Control\Session Manager\Memory Management\PrefetchParameters'
            $device.bootId = (Get-RegistryValue $key '^BootId$').BootId
        }
        accountLockout         = {
            $computer = [DirectoryServices.DirectoryEntry]::new("WinNT://$env:COMPUTERNAME")
            $device.accountLockoutThreshold = [int] $computer.psbase.InvokeGet('MaxBadPasswordsAllowed')
        }
    }
    foreach ($part in $parts.Keys) { Read-Part $part $Problems $parts[$part] }

    $device.registry = @{}
    $areas = Get-RegistryArea
    foreach ($area in $areas.Keys) {
        Read-Part "registry.$area" $Problems {
            $device.registry[$area] = Get-RegistryValue $areas[$area].Path $areas[$area].Read
        }
    }
    # The same policy can be set for the user. An Entra account's name may not translate, which is no fault.
    $sid = if ($device.user) { Read-Part 'sid' ([Collections.ArrayList]::new()) { Get-AccountSid $device.user } }
    if ($sid) {
        Read-Part 'registry.removableStorageUser' $Problems {
            $path = $areas.removableStorage.Path.Replace('HKLM:', "Registry::HKEY_USERS\$sid")
            $device.registry.removableStorageUser = Get-RegistryValue $path $areas.removableStorage.Read
        }
    }
    $device
}
