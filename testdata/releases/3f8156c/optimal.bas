NAME          BASIS
 UL x         _dummy_
 XU y         wood
 XL z         link
 UL w         _dummy_
ENDATA
