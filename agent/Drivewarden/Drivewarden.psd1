@{
    RootModule           = 'Drivewarden.psm1'
    ModuleVersion        = '0.2.0'
    GUID                 = 'b7c1f0de-52a4-4c1b-9d0e-6a3f8e27c945'
    Author               = 'Drivewarden contributors'
    Description          = 'Reports drives and BitLocker to a Drivewarden server, and runs the steps that it hands out.'
    PowerShellVersion    = '5.1'
    CompatiblePSEditions = @('Desktop', 'Core')
    FunctionsToExport    = @(
        'Get-DrivewardenReport'
        'Install-DrivewardenAgent'
        'Invoke-DrivewardenAgent'
        'Invoke-DrivewardenScript'
        'Test-DrivewardenAgent'
        'Uninstall-DrivewardenAgent'
    )
    CmdletsToExport      = @()
    AliasesToExport      = @()
}
