package shop;

import java.io.Serializable;

public class Record implements Serializable {}
