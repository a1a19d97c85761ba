//! The page's controls that lead out of a mistake.

use ipsemu_base::remedy::Remedy;

pub fn wording(remedy: Remedy) -> &'static str {
    match remedy {
        Remedy::BootAsImage => "open it under Files to boot it",
        Remedy::ChooseMachine => "\"Set up\" lets you choose a machine to try it on",
        Remedy::ChooseMachineWithMoreRam => "choose a machine with more under \"Set up\"",
        Remedy::ChooseRealProcessor => "try m9097-8080, which has a real processor",
        Remedy::ChooseZipMember => "unpack it under Files",
        Remedy::CompileWithIps32 => "for IPS32-M.SRC, boot IPSY32-M.BIN and run it there",
        Remedy::ConnectSerialPort => "only the desktop's ipsemu can connect one",
        Remedy::EnterAsProgram => "run it on a machine that has IPS",
        Remedy::FlyDemo => "the gallery has a spacecraft to steer",
        Remedy::FlyMission => "open it under Files to fly it",
        Remedy::IdentifyFile => "the list under Files says what it is",
        Remedy::LoadAssembler => "\"Set up\" can load the assembler",
        Remedy::LoadIntoRam => "drop a program here, and choose it under \"Set up\"",
        Remedy::SupplyRom => "drop its ROM here, which ipsemu does not ship",
        Remedy::LookUpWords => "Help (F1) explains the words",
        Remedy::PlayAsTape => "open it under Files, as a tape or as telemetry",
        Remedy::Quit => "Reset (F8) starts the machine again.",
        Remedy::ResumeSnapshot => "open it under Files to resume it",
        Remedy::SupplyCalibration => "drop one here to use it",
        Remedy::TypeKeys => "type at the screen, or into the line below it",
        Remedy::NameRawFormat => "give the format of samples with no header under Telemetry",
        Remedy::UseAsCalibration => "choose it as the calibration under Telemetry",
        Remedy::UseAsDescription => "choose it as the machine under \"Set up\"",
        Remedy::UseAsScenario => "choose it as the scenario under \"Set up\"",
        Remedy::UseEnglishWords => "or choose English words under \"Set up\"",
    }
}
