"""The mechanism says where every link and flank is at each position of the working member."""
