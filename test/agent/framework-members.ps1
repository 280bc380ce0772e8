# Checks the .NET types and members that a script names against the reference assemblies of .NET Framework 4.6.2.
using namespace System.Management.Automation.Language
using namespace System.Reflection.Metadata
param([string] $References)

$readers = foreach ($name in 'mscorlib', 'System', 'System.Core', 'System.Xml', 'System.Security', 'System.Runtime.Serialization', 'System.DirectoryServices') {
    $image = [Reflection.PortableExecutable.PEReader]::new([IO.File]::OpenRead("$References/$name.dll"))
    [PEReaderExtensions]::GetMetadataReader($image)
}
$frameworkTypes = @{}
foreach ($reader in $readers) {
    foreach ($handle in $reader.TypeDefinitions) {
        $type = $reader.GetTypeDefinition($handle)
        if ($type.Attributes -band 1) { $frameworkTypes["$($reader.GetString($type.Namespace)).$($reader.GetString($type.Name))"] = $reader, $type }
    }
}

# By name, the numbers of arguments that a type's own public members take. A field takes none.
$memberCache = @{}
function Get-FrameworkMember([string] $TypeName) {
    if ($memberCache[$TypeName]) { return $memberCache[$TypeName] }
    $members = $memberCache[$TypeName] = @{}
    if (-not $frameworkTypes[$TypeName]) { return $members }
    $reader, $type = $frameworkTypes[$TypeName]
    foreach ($handle in $type.GetFields()) { $members[$reader.GetString($reader.GetFieldDefinition($handle).Name)] = @(0) }
    foreach ($handle in $type.GetMethods()) {
        $method = $reader.GetMethodDefinition($handle)
        if (([int] $method.Attributes -band 7) -ne 6) { continue }
        $signature = $reader.GetBlobBytes($method.Signature)
        $count = $signature[1 + [bool] ($signature[0] -band 0x10)]
        # A last parameter that is an array of strings, characters or objects may take any number of arguments.
        $isOpen = $count -gt 0 -and $signature[-2] -eq 0x1d -and $signature[-1] -in 0x0e, 0x03, 0x1c
        $counts = if ($isOpen) { ($count - 1)..16 } else { , $count }
        $name = $reader.GetString($method.Name) -replace '^[gs]et_' -replace '^\.ctor$', 'new'
        $members[$name] = @($counts; $members[$name])
    }
    $members
}

# A variable's type is not known here, so its member is looked up on the types that the agent handles.
$handled = [string], [datetime], [System.DateTimeOffset], [IO.FileInfo], [IO.DirectoryInfo], [IO.FileStream], [hashtable],
[Collections.Stack], [Collections.Queue], [Collections.ArrayList], [Text.Encoding], [Net.HttpWebRequest], [Xml.XmlElement]
function Test-Member([type] $Type, [string] $Name, [int] $Count = -1) {
    for (; $Type; $Type = $Type.BaseType) {
        $counts = (Get-FrameworkMember "$($Type.Namespace).$($Type.Name)")[$Name]
        if ($null -ne $counts -and ($Count -lt 0 -or $Count -in $counts)) { return $true }
        if ($Name -eq 'new') { break }
    }
    $false
}

function Resolve-Type([ITypeName] $Name) {
    # The fake of Windows stands in for some types under their short names.
    $real = "System.$($Name.FullName)" -as [type]
    $type = if ($real) { $real } else { $Name.GetReflectionType() }
    if ($type.IsArray) { $type.GetElementType() } else { $type }
}

function Test-FrameworkUse([Ast] $Node) {
    if ($Node -is [TypeExpressionAst] -or $Node -is [TypeConstraintAst]) {
        if ($Node.TypeName.FullName -eq 'ordered') { return }
        $type = Resolve-Type $Node.TypeName
        if ($type.Assembly -ne [psobject].Assembly -and -not $frameworkTypes["$($type.Namespace).$($type.Name)"]) { "4.6.2 lacks $Node" }
    }
    if ($Node -isnot [MemberExpressionAst] -or $Node.Member -isnot [StringConstantExpressionAst]) { return }
    $name = $Node.Member.Value -replace '^[gs]et_'
    $count = if ($Node -is [InvokeMemberExpressionAst]) { $Node.Arguments.Count } else { -1 }
    if ($Node.Static -and $Node.Expression -is [TypeExpressionAst]) {
        $type = Resolve-Type $Node.Expression.TypeName
        if ($type.Assembly -eq [psobject].Assembly) { return }
        if ($Node.Expression.TypeName.IsArray -or (Test-Member $type $name $count)) { return }
        return "4.6.2 lacks $Node"
    }
    $owners = $handled.Where({ $_.GetMember($name).Count -gt 0 })
    # PowerShell's own Where, and the like, are on none of them.
    if ($owners -and -not $owners.Where({ Test-Member $_ $name $count }, 'First')) { "4.6.2 lacks $Node" }
}
