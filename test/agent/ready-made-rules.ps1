# Holds the ready-made checks to the agent's source rules, with the commands and the assembly that only they use.
param([string] $Checks, [string] $References, [string] $EmptyFolder)

. $PSScriptRoot/source-rules.ps1 $EmptyFolder $References

$added = @{
    'Get-WinEvent' = 'ListLog LogName Oldest'; 'Get-ItemProperty' = 'LiteralPath'; 'Get-ChildItem' = 'LiteralPath'
    'Get-WindowsOptionalFeature' = 'Online'; 'Disable-WindowsOptionalFeature' = 'Online FeatureName NoRestart WarningAction'
    'Get-SmbServerConfiguration' = ''; 'Set-SmbServerConfiguration' = 'AuditSmb1Access Force'; 'Get-SmbSession' = ''; 'Get-SmbConnection' = ''
    'Start-Process' = 'FilePath ArgumentList Wait PassThru'; 'Install-ProvisioningPackage' = 'PackagePath QuietInstall ForceInstall'
}
foreach ($name in $added.Keys) { $commands[$name] += " $($added[$name])" }

$image = [Reflection.PortableExecutable.PEReader]::new([IO.File]::OpenRead("$References/System.Data.dll"))
$data = [Reflection.Metadata.PEReaderExtensions]::GetMetadataReader($image)
foreach ($handle in $data.TypeDefinitions) {
    $type = $data.GetTypeDefinition($handle)
    if ($type.Attributes -band 1) { $frameworkTypes["$($data.GetString($type.Namespace)).$($data.GetString($type.Name))"] = $data, $type }
}
$handled += [Data.Common.DbConnection], [Data.Common.DbCommand], [System.Threading.Mutex]

# A check can call only the functions in its own folder.
foreach ($check in [IO.Directory]::GetDirectories($Checks)) {
    $scripts = [IO.Directory]::GetFiles($check, '*.ps1')
    $own = $scripts.ForEach({ [IO.Path]::GetFileNameWithoutExtension($_) })
    foreach ($script in $scripts) {
        foreach ($problem in Test-File $script) { "$($script.Substring($Checks.Length + 1)): $problem" }
    }
}
