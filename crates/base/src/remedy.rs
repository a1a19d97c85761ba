//! The ways out of a mistake. The core knows which one fits, and only a front end knows the key or
//! option that takes it.

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Remedy {
    BootAsImage,
    ChooseMachine,
    ChooseMachineWithMoreRam,
    ChooseRealProcessor,
    ChooseZipMember,
    CompileWithIps32,
    ConnectSerialPort,
    EnterAsProgram,
    FlyDemo,
    FlyMission,
    IdentifyFile,
    LoadAssembler,
    LoadIntoRam,
    LookUpWords,
    PlayAsTape,
    Quit,
    ResumeSnapshot,
    SupplyCalibration,
    SupplyRom,
    TypeKeys,
    UseAsCalibration,
    NameRawFormat,
    UseAsDescription,
    UseAsScenario,
    UseEnglishWords,
}

/// A front end's words for each way out. They follow the cause after a semicolon, unless they are
/// a whole sentence with its full stop.
pub type Wording = fn(Remedy) -> &'static str;
