<?xml version="1.0" encoding="utf-8"?>
<!-- Produced with astropy.io.votable version 8.0.3
     http://www.astropy.org/ -->
<VOTABLE version="1.4" xmlns="http://www.ivoa.net/xml/VOTable/v1.3" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="http://www.ivoa.net/xml/VOTable/v1.3 http://www.ivoa.net/xml/VOTable/VOTable-1.4.xsd">
 <RESOURCE type="results">
  <TABLE>
   <FIELD ID="name" arraysize="25" datatype="unicodeChar" name="name"/>
   <FIELD ID="epoch_mjd_tdb" datatype="double" name="epoch_mjd_tdb"/>
   <FIELD ID="a" datatype="double" name="a" unit="AU"/>
   <FIELD ID="q" datatype="double" name="q" unit="AU"/>
   <FIELD ID="e" datatype="double" name="e"/>
   <FIELD ID="inc" datatype="double" name="inc" unit="deg"/>
   <FIELD ID="node" datatype="double" name="node" unit="deg"/>
   <FIELD ID="w" datatype="double" name="w" unit="deg"/>
   <FIELD ID="M" datatype="double" name="M" unit="deg"/>
   <FIELD ID="tp_mjd_tdb" datatype="double" name="tp_mjd_tdb"/>
   <FIELD ID="H" datatype="double" name="H" unit="mag"/>
   <FIELD ID="G" datatype="double" name="G"/>
   <FIELD ID="M1" datatype="double" name="M1" unit="mag"/>
   <FIELD ID="K1" datatype="double" name="K1"/>
   <FIELD ID="M2" datatype="double" name="M2" unit="mag"/>
   <FIELD ID="K2" datatype="double" name="K2"/>
   <FIELD ID="PC" datatype="double" name="PC" unit="mag.deg**-1"/>
   <FIELD ID="x" datatype="double" name="x" unit="AU"/>
   <FIELD ID="y" datatype="double" name="y" unit="AU"/>
   <FIELD ID="z" datatype="double" name="z" unit="AU"/>
   <FIELD ID="vx" datatype="double" name="vx" unit="AU.d**-1"/>
   <FIELD ID="vy" datatype="double" name="vy" unit="AU.d**-1"/>
   <FIELD ID="vz" datatype="double" name="vz" unit="AU.d**-1"/>
   <FIELD ID="frame" arraysize="10" datatype="unicodeChar" name="frame"/>
   <FIELD ID="A1" datatype="double" name="A1" unit="AU.d**-2"/>
   <FIELD ID="A2" datatype="double" name="A2" unit="AU.d**-2"/>
   <FIELD ID="A3" datatype="double" name="A3" unit="AU.d**-2"/>
   <FIELD ID="dt" datatype="double" name="dt" unit="d"/>
   <FIELD ID="aln" datatype="double" name="aln"/>
   <FIELD ID="nk" datatype="double" name="nk"/>
   <FIELD ID="nm" datatype="double" name="nm"/>
   <FIELD ID="nn" datatype="double" name="nn"/>
   <FIELD ID="r0" datatype="double" name="r0" unit="AU"/>
   <FIELD ID="n_ratio" datatype="double" name="n_ratio"/>
   <FIELD ID="covariance" arraysize="8x8" datatype="double" name="covariance"/>
   <FIELD ID="covariance_terms" arraysize="5" datatype="unicodeChar" name="covariance_terms"/>
   <FIELD ID="status" arraysize="13" datatype="unicodeChar" name="status"/>
   <DATA>
    <TABLEDATA>
     <TR>
      <TD>99942 Apophis (2004 MN4)</TD>
      <TD>59215</TD>
      <TD>0.9225071817254977</TD>
      <TD>0.7458270478410726</TD>
      <TD>0.19152168935308972</TD>
      <TD>3.336751320066755</TD>
      <TD>204.0389272089208</TD>
      <TD>126.65205183594708</TD>
      <TD>127.3225632020368</TD>
      <TD>59100.53942246274</TD>
      <TD>19.09</TD>
      <TD>0.24</TD>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD>-0.4098530841686749</TD>
      <TD>0.907019886605327</TD>
      <TD>0.32679194711087783</TD>
      <TD>-0.015075524121650039</TD>
      <TD>-0.003713559927743354</TD>
      <TD>-0.0017618679872487373</TD>
      <TD>equatorial</TD>
      <TD>5e-13</TD>
      <TD>-2.901766637153165e-14</TD>
      <TD>0</TD>
      <TD>0</TD>
      <TD>1</TD>
      <TD>0</TD>
      <TD>2</TD>
      <TD>5.093</TD>
      <TD>1</TD>
      <TD>1</TD>
      <TD>1.6059213822568072e-17 6.493148044124107e-18 1.8628369229927033e-18 -4.5472668723188055e-20 1.4455147828177732e-19 1.1316873873867416e-19 1.8415880529347193e-22 2.699740055170358e-25 6.493148044124107e-18 3.0454337715927227e-18 2.017577850058643e-18 -1.1898764576130248e-20 5.448777233587348e-20 3.413459772332708e-20 -1.6114313278508267e-22 1.5474964136334171e-25 1.8628369229927033e-18 2.017577850058643e-18 4.905561400425951e-18 2.0163562006518242e-20 1.263334757133682e-20 -4.504008969908241e-20 -6.800191118990471e-22 1.902551950701487e-25 -4.5472668723188055e-20 -1.1898764576130248e-20 2.0163562006518242e-20 4.8428080779168e-22 -3.9156739312689575e-22 -9.82075721476816e-22 5.801060335376168e-25 4.785959044984535e-28 1.4455147828177732e-19 5.448777233587348e-20 1.263334757133682e-20 -3.9156739312689575e-22 1.4406472204260377e-21 8.0997623312621205e-22 4.52283084317581e-24 2.659120950948559e-27 1.1316873873867416e-19 3.413459772332708e-20 -4.504008969908241e-20 -9.82075721476816e-22 8.0997623312621205e-22 2.7321283905131238e-21 1.5399571805712978e-24 -1.2205139010841612e-27 1.8415880529347193e-22 -1.6114313278508267e-22 -6.800191118990471e-22 5.801060335376168e-25 4.52283084317581e-24 1.5399571805712978e-24 2.393450071872228e-25 -1.185825818487353e-29 2.699740055170358e-25 1.5474964136334171e-25 1.902551950701487e-25 4.785959044984535e-28 2.659120950948559e-27 -1.2205139010841612e-27 -1.185825818487353e-29 3.456944569670061e-32</TD>
      <TD>A1 A2</TD>
      <TD>ok</TD>
     </TR>
     <TR>
      <TD>67P/Churyumov-Gerasimenko</TD>
      <TD>57305</TD>
      <TD>3.4622494896987606</TD>
      <TD>1.2432656414155172</TD>
      <TD>0.6409081306489874</TD>
      <TD>7.040294906760007</TD>
      <TD>50.13557380441372</TD>
      <TD>12.79824973382714</TD>
      <TD>8.859927419084963</TD>
      <TD>57247.08865786314</TD>
      <TD/>
      <TD/>
      <TD>12.9</TD>
      <TD>7.5</TD>
      <TD>15.5</TD>
      <TD>5</TD>
      <TD>0.03</TD>
      <TD>-0.5017310686316787</TD>
      <TD>1.157300945519153</TD>
      <TD>0.6681306043623472</TD>
      <TD>-0.018047967775516233</TD>
      <TD>-0.0014307197610794304</TD>
      <TD>0.0011713423860365967</TD>
      <TD>equatorial</TD>
      <TD>1.042451026100725e-09</TD>
      <TD>-6.739627582388806e-11</TD>
      <TD>2.960945433454094e-10</TD>
      <TD>45.68888251286532</TD>
      <TD>0.1112620426</TD>
      <TD>4.6142</TD>
      <TD>2.15</TD>
      <TD>5.093</TD>
      <TD>2.808</TD>
      <TD>1</TD>
      <TD>NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN</TD>
      <TD>A1 A2</TD>
      <TD>ok</TD>
     </TR>
     <TR>
      <TD>433 Eros (A898 PA)</TD>
      <TD>61000</TD>
      <TD>1.458120998465649</TD>
      <TD>1.1331992341114914</TD>
      <TD>0.22283594070455454</TD>
      <TD>10.828466513997851</TD>
      <TD>304.2701025753316</TD>
      <TD>178.9297536756343</TD>
      <TD>310.55432773585505</TD>
      <TD>61088.33128705666</TD>
      <TD>10.38</TD>
      <TD>0.46</TD>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD>0.8031176688940653</TD>
      <TD>0.8181053909266971</TD>
      <TD>0.609639996062349</TD>
      <TD>-0.013933051616698298</TD>
      <TD>0.007467289663970411</TD>
      <TD>0.0017216803239217843</TD>
      <TD>equatorial</TD>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD>1</TD>
      <TD>NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN</TD>
      <TD>A1 A2</TD>
      <TD>ok</TD>
     </TR>
     <TR>
      <TD>(2867) Šteins</TD>
      <TD>59214.99999999892</TD>
      <TD>2.3529411764705888</TD>
      <TD>2</TD>
      <TD>0.1500000000000003</TD>
      <TD>12.499999999999993</TD>
      <TD>80.25000000000001</TD>
      <TD>301.7499999999999</TD>
      <TD>349.0768609941808</TD>
      <TD>59255.00000001165</TD>
      <TD>12.9</TD>
      <TD>0.2</TD>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD>1.9485111082656856</TD>
      <TD>0.4002958202897396</TD>
      <TD>-0.28000510874926965</TD>
      <TD>-0.0019409174448556587</TD>
      <TD>0.011398880771773392</TD>
      <TD>0.005928698000536257</TD>
      <TD>equatorial</TD>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD>1</TD>
      <TD>NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN</TD>
      <TD>A1 A2</TD>
      <TD>ok</TD>
     </TR>
     <TR>
      <TD>=1+1</TD>
      <TD>59215.123456787966</TD>
      <TD>1.1</TD>
      <TD>1.1</TD>
      <TD>0</TD>
      <TD>12.5</TD>
      <TD>80.25000000000001</TD>
      <TD>0</TD>
      <TD>267.68310517134336</TD>
      <TD>59323.183750085205</TD>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD>1.050017841210123</TD>
      <TD>-0.11230840222784283</TD>
      <TD>-0.30797622624069876</TD>
      <TD>0.003413314153940346</TD>
      <TD>0.014775162043526406</TD>
      <TD>0.006249397692217512</TD>
      <TD>equatorial</TD>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD>1</TD>
      <TD>NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN</TD>
      <TD>A1 A2</TD>
      <TD>ok</TD>
     </TR>
     <TR>
      <TD>a "b", c; &lt;d&gt; &amp; #e</TD>
      <TD>59215.24691357701</TD>
      <TD>2.25</TD>
      <TD>0.9</TD>
      <TD>0.6000000000000001</TD>
      <TD>12.499999999999996</TD>
      <TD>80.25</TD>
      <TD>301.75</TD>
      <TD>348.3908305657616</TD>
      <TD>59255.00000001165</TD>
      <TD>22</TD>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD>0.8872904608180476</TD>
      <TD>-0.39542536066817413</TD>
      <TD>-0.40416495819434484</TD>
      <TD>0.003954667407167597</TD>
      <TD>0.0187373383972112</TD>
      <TD>0.008015799204896416</TD>
      <TD>equatorial</TD>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD>1</TD>
      <TD>NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN</TD>
      <TD>A1 A2</TD>
      <TD>ok</TD>
     </TR>
     <TR>
      <TD>007</TD>
      <TD>59215.37037036605</TD>
      <TD>+InF</TD>
      <TD>1.5000000000000002</TD>
      <TD>1</TD>
      <TD>12.500000000000002</TD>
      <TD>80.25</TD>
      <TD>301.75</TD>
      <TD/>
      <TD>59255.00000001165</TD>
      <TD>15</TD>
      <TD>-0.1</TD>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD>1.5503327572855699</TD>
      <TD>-0.030320241370292513</TD>
      <TD>-0.38983104224287163</TD>
      <TD>-0.002410599260039679</TD>
      <TD>0.01698151097599468</TD>
      <TD>0.008715877409574843</TD>
      <TD>equatorial</TD>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD>1</TD>
      <TD>NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN</TD>
      <TD>A1 A2</TD>
      <TD>ok</TD>
     </TR>
     <TR>
      <TD/>
      <TD>59215.49382715509</TD>
      <TD>4.2857142857142865</TD>
      <TD>3</TD>
      <TD>0.2999999999999999</TD>
      <TD>12.5</TD>
      <TD>80.25</TD>
      <TD>301.75</TD>
      <TD>355.61131700891724</TD>
      <TD>59255.00000001165</TD>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD>2.860361746462049</TD>
      <TD>0.8909621655700045</TD>
      <TD>-0.2657734722831551</TD>
      <TD>-0.002895668758777713</TD>
      <TD>0.009563169236100599</TD>
      <TD>0.0052807205635981855</TD>
      <TD>equatorial</TD>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD>1</TD>
      <TD>NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN</TD>
      <TD>A1 A2</TD>
      <TD>ok</TD>
     </TR>
     <TR>
      <TD>A/2018 V3</TD>
      <TD>59215.617283944135</TD>
      <TD>-6.500000000000004</TD>
      <TD>1.3</TD>
      <TD>1.2</TD>
      <TD>12.499999999999993</TD>
      <TD>80.25</TD>
      <TD>301.75</TD>
      <TD>-2.3422848172775734</TD>
      <TD>59255.00000001165</TD>
      <TD>16.1</TD>
      <TD>0.15</TD>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD>1.3743450120724607</TD>
      <TD>-0.19301138816360575</TD>
      <TD>-0.4251386936378775</TD>
      <TD>-0.001973416607331594</TD>
      <TD>0.018928933188576302</TD>
      <TD>0.009542647342513196</TD>
      <TD>equatorial</TD>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD>1</TD>
      <TD>NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN</TD>
      <TD>A1 A2</TD>
      <TD>ok</TD>
     </TR>
     <TR>
      <TD>1994 GK</TD>
      <TD>59214.99999999892</TD>
      <TD>1.9999999999999982</TD>
      <TD>0.8000000000000002</TD>
      <TD>0.5999999999999996</TD>
      <TD>12.499999999999996</TD>
      <TD>80.25</TD>
      <TD>301.75</TD>
      <TD>5.00000000000001</TD>
      <TD>59200.648679677455</TD>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD>0.5597635577566218</TD>
      <TD>0.5916597737358512</TD>
      <TD>0.14783126725187848</TD>
      <TD>-0.014026916961093493</TD>
      <TD>0.01580991625578167</TD>
      <TD>0.010966935978377607</TD>
      <TD>equatorial</TD>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD>0.9998136597900938</TD>
      <TD>NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN</TD>
      <TD>A1 A2</TD>
      <TD>ok</TD>
     </TR>
     <TR>
      <TD>Icarian</TD>
      <TD>59245.00000000878</TD>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD>equatorial</TD>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD/>
      <TD>1</TD>
      <TD>NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN NaN</TD>
      <TD>A1 A2</TD>
      <TD>impact</TD>
     </TR>
    </TABLEDATA>
   </DATA>
  </TABLE>
 </RESOURCE>
</VOTABLE>
