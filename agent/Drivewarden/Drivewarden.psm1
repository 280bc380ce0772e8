# Module logging writes the text of every command argument to the event log. So a secret travels only inside a hashtable
# or a stream, whose text is just its type's name, or as the argument of a .NET method.
Set-StrictMode -Version 1
$ErrorActionPreference = 'Stop'
$ProgressPreference = 'SilentlyContinue'

Add-Type -AssemblyName System.Security, System.Runtime.Serialization, System.DirectoryServices

foreach ($folder in 'Private', 'Public') {
    foreach ($file in [IO.Directory]::GetFiles([IO.Path]::Combine($PSScriptRoot, $folder), '*.ps1', 'AllDirectories')) {
        . $file
    }
}

# Most runs have no check to do, so that code is read only where `. $LoadChecks` asks for it.
$LoadChecks = {
    foreach ($file in [IO.Directory]::GetFiles([IO.Path]::Combine($PSScriptRoot, 'OnDemand', 'Checks'), '*.ps1')) { . $file }
}
