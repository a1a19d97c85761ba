//! The keys and options that lead out of a mistake.

use ipsemu_base::remedy::Remedy;

pub fn wording(remedy: Remedy) -> &'static str {
    match remedy {
        Remedy::BootAsImage => "boot it with ipsemu run FILE",
        Remedy::ChooseMachine => "-m names a machine to try it on",
        Remedy::ChooseMachineWithMoreRam => {
            "-m takes a machine file with more (ipsemu machines prints one to start from)"
        }
        Remedy::ChooseRealProcessor => "try -m m9097-8080, which has a real processor",
        Remedy::ChooseZipMember => "name a member as FILE.zip/MEMBER",
        Remedy::CompileWithIps32 => "for IPS32-M.SRC that is: ipsemu run IPSY32-M.BIN -f FILE",
        Remedy::ConnectSerialPort => "--serial PATH connects one",
        Remedy::EnterAsProgram => "enter an IPS program with -f",
        Remedy::FlyDemo => "to steer a spacecraft in orbit, quit and run  ipsemu fly demo",
        Remedy::FlyMission => "fly it with ipsemu fly FILE",
        Remedy::IdentifyFile => "ipsemu info says what it is",
        Remedy::LoadAssembler => "--assembler loads the assembler",
        Remedy::LoadIntoRam => "--load FILE puts a program into RAM",
        Remedy::SupplyRom => "--rom FILE supplies its ROM, which ipsemu does not ship",
        Remedy::LookUpWords => "F1 and the command ipsemu words explain the words",
        Remedy::PlayAsTape => "play it with --tape-in, or read it with ipsemu tape decode",
        Remedy::Quit => "F10 quits, and so does Ctrl-K and then Q.",
        Remedy::ResumeSnapshot => "resume it with --load-state",
        Remedy::SupplyCalibration => "--calibration supplies one",
        Remedy::TypeKeys => "--type presses keys for any program",
        Remedy::NameRawFormat => {
            "telemetry and tape decode read samples with no header by --raw, as in --raw s16,48000 or for I/Q --raw cs16,8000"
        }
        Remedy::UseAsCalibration => "use it with --calibration",
        Remedy::UseAsDescription => "use it with -m",
        Remedy::UseAsScenario => "use it with --scenario",
        Remedy::UseEnglishWords => "or use --english",
    }
}
