use super::support::{mc6800, mc6809, rows};

#[test]
fn the_6800_is_listed_in_motorolas_notation() {
    let table = "
        0E = CLI
        1B = ABA
        37 = PSHB
        57 = ASRB
        2D FE = BLT $1000
        8D 7F = BSR $1081
        6E FF = JMP $FF,X
        7D 00 12 = TST $0012
        86 12 = LDAA #$12
        DA 12 = ORAB $12
        8C 12 34 = CPX #$1234
        B7 12 34 = STAA $1234
        AD 00 = JSR $00,X
        9F 12 = STS $12
        FE 12 34 = LDX $1234
        9D = FCB $9D";
    for (code, text) in rows(table) {
        assert_eq!(mc6800(&code).next_instruction(), (text.into(), code.len() as u16));
    }
}

#[test]
fn the_6809_is_listed_in_motorolas_notation() {
    let table = "
        0C 12 = INC <$12
        4F = CLRA
        1F 8B = TFR A,DP
        1E 06 = EXG D,?
        34 C6 = PSHS A,B,U,PC
        37 41 = PULU CC,S
        3C EF = CWAI #$EF
        17 FF FD = LBSR $1000
        10 27 01 00 = LBEQ $1104
        11 3F = SWI3
        C6 12 = LDB #$12
        C3 12 34 = ADDD #$1234
        10 CE 12 34 = LDS #$1234
        11 B3 12 34 = CMPU $1234
        32 7E = LEAS -2,S
        A6 A0 = LDA ,Y+
        ED D3 = STD [,--U]
        AD 9F 12 34 = JSR [$1234]
        6F 88 80 = CLR -128,X
        E1 8B = CMPB D,X
        10 AF 99 12 34 = STY [$1234,X]
        30 8C FD = LEAX $1000,PCR
        A6 87 = LDA ?
        10 = FCB $10";
    for (code, text) in rows(table) {
        assert_eq!(mc6809(&code).next_instruction(), (text.into(), code.len() as u16));
    }
}
