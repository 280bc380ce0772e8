# Module logging writes the text of every command argument to the event log. So a secret travels only inside a hashtable
# or a stream, whose text is just its type's name, or as the argument of a .NET method.
Set-StrictMode -Version 1
$ErrorActionPreference = 'Stop'
$ProgressPreference = 'SilentlyContinue'

# Add-Type would do the same, but it would load a module that an idle run can do without.
$null = [Reflection.Assembly]::LoadWithPartialName('System.Security')
$null = [Reflection.Assembly]::LoadWithPartialName('System.Runtime.Serialization')

# Most runs only check in. Import-WholeAgent reads the other files once there turns out to be work.
foreach ($folder in 'Public', [IO.Path]::Combine('Private', 'CheckIn')) {
    foreach ($file in [IO.Directory]::GetFiles([IO.Path]::Combine($PSScriptRoot, $folder), '*.ps1')) { . $file }
}
$IsWholeAgentLoaded = $false
